"""The stages that find a schedule and prove its gap."""
