\ We need 500 units, and one truck holds exactly 500.
\ An order of more than 500 earns a rebate, but needs a second truck.
Minimize
 cost: 2 order + 300 second_truck - 100 rebate
Subject To
 need: order >= 500
 trucks: order - 500 second_truck <= 500
 over_500: order - 500.0000001 rebate >= 0
 up_to_500: order - 500 rebate <= 500
Bounds
 order <= 1000
Binaries
 second_truck rebate
End
