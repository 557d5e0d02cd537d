packages: ./model
