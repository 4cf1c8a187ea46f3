"""The paper's methods, against which `auto` is measured."""
