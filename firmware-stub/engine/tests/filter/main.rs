//! The resolvers and the judge, against brute force.

mod judging;
mod oracle;
mod random;
mod resolving;
mod validating;
