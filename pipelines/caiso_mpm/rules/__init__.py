"""The tariff as pure functions: frames and parameters in, frames out."""
