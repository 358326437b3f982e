"""The built-in mechanisms. They import only public names, as a user's would. `docs/market.md` describes them."""
