"""The network's rules, from a power flow of the verifier's own."""
