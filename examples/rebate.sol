Model status
Optimal

# Primal solution values
Feasible
Objective 900
Objective_bound 900
MIP_rel_gap 0
# Columns 3
order 500
second_truck 0
rebate 1
# Rows 4
need 500
trucks 500
over_500 -1e-07
up_to_500 0

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
