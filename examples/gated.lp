\ Any order at all earns a bonus, but ordering needs an open account.
Minimize
 cost: 50 open + order - 10 ordered
Subject To
 some: order - 0.002 ordered >= 0
 none: order - 1000 ordered <= 0
 gate: order - 1e6 open <= 0
Bounds
 order <= 1000
Binaries
 open ordered
End
