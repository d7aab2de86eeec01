//! Dryrig's proofs about filters, charts and nets.
