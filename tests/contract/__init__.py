"""The promises of docs/contract.md, for every exported algorithm and both front ends."""
