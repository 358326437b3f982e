"""The decentralized auction: customers call for bids, and vehicles bid and trade. `docs/auction.md` is its tutorial."""
