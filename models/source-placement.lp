\ tiny
\ power is in units of 0.1, for the solver's tolerances. The objective is unscaled.

min 
total_power:
+0.1 power(c1)
+0.1 power(c2)
+0.1 power(c3)

s.t.

c_u_source_limit_:
+1 placed(c1)
+1 placed(c2)
+1 placed(c3)
<= 2.0

c_u_power_needs_source(c1)_:
+0.1 power(c1)
-2.15080544682461 placed(c1)
<= 0.0

c_u_power_needs_source(c2)_:
+0.1 power(c2)
-1.9416347462164867 placed(c2)
<= 0.0

c_u_power_needs_source(c3)_:
+0.1 power(c3)
-0.1418963402929083 placed(c3)
<= 0.0

c_u_share_needs_power(s1,c3)_:
-1.116520006716181 power(c3)
+1 share(s1,c3)
<= 0.0

c_u_share_needs_power(s1,c2)_:
-0.051502992617361354 power(c2)
+1 share(s1,c2)
<= 0.0

c_u_share_needs_power(s1,c1)_:
-0.046494209947086224 power(c1)
+1 share(s1,c1)
<= 0.0

c_u_share_needs_power(s2,c3)_:
-0.7047398107208112 power(c3)
+1 share(s2,c3)
<= 0.0

c_u_share_needs_power(s2,c1)_:
-0.09887107597783956 power(c1)
+1 share(s2,c1)
<= 0.0

c_u_share_needs_power(s2,c2)_:
-0.06335493084460309 power(c2)
+1 share(s2,c2)
<= 0.0

c_u_share_needs_source(s1,c3)_:
-1.0 placed(c3)
+1 share(s1,c3)
<= 0.0

c_u_share_needs_source(s1,c2)_:
-1.0 placed(c2)
+1 share(s1,c2)
<= 0.0

c_u_share_needs_source(s1,c1)_:
-1.0 placed(c1)
+1 share(s1,c1)
<= 0.0

c_u_share_needs_source(s2,c3)_:
-1.0 placed(c3)
+1 share(s2,c3)
<= 0.0

c_u_share_needs_source(s2,c1)_:
-1.0 placed(c1)
+1 share(s2,c1)
<= 0.0

c_u_share_needs_source(s2,c2)_:
-1.0 placed(c2)
+1 share(s2,c2)
<= 0.0

c_l_demand_met(s1)_:
+1 share(s1,c3)
+1 share(s1,c2)
+1 share(s1,c1)
>= 1.0

c_l_demand_met(s2)_:
+1 share(s2,c3)
+1 share(s2,c1)
+1 share(s2,c2)
>= 1.0

bounds
   0.0 <= power(c1) <= +inf
   0.0 <= power(c2) <= +inf
   0.0 <= power(c3) <= +inf
   0.0 <= placed(c1) <= 1.0
   0.0 <= placed(c2) <= 1.0
   0.0 <= placed(c3) <= 1.0
   0.0 <= share(s1,c3) <= 1.0
   0.0 <= share(s1,c2) <= 1.0
   0.0 <= share(s1,c1) <= 1.0
   0.0 <= share(s2,c3) <= 1.0
   0.0 <= share(s2,c1) <= 1.0
   0.0 <= share(s2,c2) <= 1.0
binary
  placed(c1)
  placed(c2)
  placed(c3)
end
