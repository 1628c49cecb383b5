//! What rules read, write and do to each other, proved with SAT.
