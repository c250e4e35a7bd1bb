objective value:                            160.00008
open_a                                          8e-08 	(obj:1000)
ship_a                                             80 	(obj:2)
