\ tiny

max 
weight_charged:
+1 charged(s1)
+1 charged(s2)
+1 charged(s3)

s.t.

c_e_leaves_start_:
+1 taken(0,12)
+1 taken(0,21)
= 1.0

c_e_goes_on(12)_:
+1 taken(0,12)
-1.0 taken(12,41)
-1.0 taken(12,94)
= 0.0

c_e_goes_on(21)_:
+1 taken(0,21)
-1.0 taken(21,23)
= 0.0

c_e_goes_on(23)_:
+1 taken(21,23)
-1.0 taken(23,58)
= 0.0

c_e_goes_on(41)_:
+1 taken(12,41)
-1.0 taken(41,76)
= 0.0

c_e_goes_on(58)_:
+1 taken(23,58)
-1.0 taken(58,94)
-1.0 taken(58,110)
= 0.0

c_e_goes_on(76)_:
+1 taken(41,76)
-1.0 taken(76,110)
-1.0 taken(76,113)
= 0.0

c_e_goes_on(94)_:
+1 taken(12,94)
+1 taken(58,94)
-1.0 taken(94,124)
= 0.0

c_e_goes_on(110)_:
+1 taken(58,110)
+1 taken(76,110)
-1.0 taken(110,124)
= 0.0

c_e_goes_on(113)_:
+1 taken(76,113)
-1.0 taken(113,124)
= 0.0

c_u_charged_when_met(s1)_:
+1 charged(s1)
-1.0 taken(0,12)
-1.0 taken(23,58)
-1.0 taken(41,76)
<= 0.0

c_u_charged_when_met(s2)_:
+1 charged(s2)
-1.0 taken(0,21)
-1.0 taken(12,41)
-1.0 taken(12,94)
-1.0 taken(58,94)
-1.0 taken(76,113)
<= 0.0

c_u_charged_when_met(s3)_:
+1 charged(s3)
-1.0 taken(12,41)
-1.0 taken(21,23)
-1.0 taken(58,110)
-1.0 taken(76,110)
<= 0.0

bounds
   0.0 <= charged(s1) <= 1.0
   0.0 <= charged(s2) <= 1.0
   0.0 <= charged(s3) <= 1.0
   0.0 <= taken(0,12) <= 1.0
   0.0 <= taken(0,21) <= 1.0
   0.0 <= taken(12,41) <= 1.0
   0.0 <= taken(12,94) <= 1.0
   0.0 <= taken(21,23) <= 1.0
   0.0 <= taken(23,58) <= 1.0
   0.0 <= taken(41,76) <= 1.0
   0.0 <= taken(58,94) <= 1.0
   0.0 <= taken(58,110) <= 1.0
   0.0 <= taken(76,110) <= 1.0
   0.0 <= taken(76,113) <= 1.0
   0.0 <= taken(94,124) <= 1.0
   0.0 <= taken(110,124) <= 1.0
   0.0 <= taken(113,124) <= 1.0
binary
  charged(s1)
  charged(s2)
  charged(s3)
  taken(0,12)
  taken(0,21)
  taken(12,41)
  taken(12,94)
  taken(21,23)
  taken(23,58)
  taken(41,76)
  taken(58,94)
  taken(58,110)
  taken(76,110)
  taken(76,113)
  taken(94,124)
  taken(110,124)
  taken(113,124)
end
