"""Days by name: Solomon's instances, their stand-ins, and the generator of the thesis's Appendix A."""
