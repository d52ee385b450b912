total2assist no-spare-for-a-removed-part
