//! Chain complexes, Morse matchings, the DG product and the Eisenbud–Shamash construction.
