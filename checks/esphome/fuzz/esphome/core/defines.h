// Stands in for the header of ESPHome. The tests give its defines to the compiler.
