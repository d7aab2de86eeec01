//! Dryrig's physics: parts, integrators, FMUs, recorded and external plants.
