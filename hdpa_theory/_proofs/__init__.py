"""The prover, and the ledger of claims about the closed forms."""
