total2assist latent-faults-and-tests
