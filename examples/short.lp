\ The plant can make 50, and 80 are ordered.
Minimize
 cost: make + 5 open
Subject To
 demand: make >= 80
 gate: make - 50 open <= 0
Binaries
 open
End
