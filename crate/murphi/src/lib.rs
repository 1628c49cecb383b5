//! The Murphi front end.
