//! HLLXω and other numerical fluxes that need no eigenvectors.
