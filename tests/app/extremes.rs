//! Files at the edge of what can be opened and saved.
