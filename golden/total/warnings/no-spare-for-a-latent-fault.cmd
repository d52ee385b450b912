total2assist no-spare-for-a-latent-fault
