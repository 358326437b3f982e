"""The release, stated once: the build reads it from here. Move it on whenever plans change."""

VERSION = "0.2.0"
