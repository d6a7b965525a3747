//! A browser for the portal.
