"""Moving goods, in plain NumPy: packing, haulage, trips and their replay."""
