\ tiny

max 
mean_share:
+0.3333333333333333 share(s1)
+0.3333333333333333 share(s2)
+0.3333333333333333 share(s3)

s.t.

c_u_charger_limit_:
+1 chargers(0)
+1 chargers(1)
+1 chargers(2)
+1 chargers(3)
+1 chargers(4)
+1 chargers(5)
+1 chargers(6)
+1 chargers(7)
+1 chargers(8)
+1 chargers(9)
+1 chargers(10)
+1 chargers(11)
+1 chargers(12)
<= 1.0

c_u_share_received(s1)_:
+1 share(s1)
-0.6944444444444444 chargers(6)
-0.7289177815777083 chargers(7)
-0.8819905157090272 chargers(8)
-0.97018956727993 chargers(9)
-0.8819905157090272 chargers(10)
-0.97018956727993 chargers(11)
-1.0 chargers(12)
<= 0.0

c_u_share_received(s2)_:
+1 share(s2)
-0.6944444444444444 chargers(1)
-0.7289177815777083 chargers(2)
-0.8018095597354793 chargers(3)
-0.8819905157090272 chargers(4)
-0.97018956727993 chargers(5)
-1.0 chargers(10)
-0.97018956727993 chargers(11)
-0.8819905157090272 chargers(12)
<= 0.0

c_u_share_received(s3)_:
+1 share(s3)
-1.0 chargers(0)
-0.97018956727993 chargers(1)
-0.8819905157090272 chargers(2)
-0.8018095597354793 chargers(3)
-0.7289177815777083 chargers(4)
-0.6944444444444444 chargers(5)
-0.97018956727993 chargers(6)
-0.8819905157090272 chargers(7)
-0.7289177815777083 chargers(8)
-0.6944444444444444 chargers(9)
<= 0.0

c_u_whole_chargers(s1,0)_:
+1 share(s1)
-0.3055555555555556 chargers(6)
-0.3400288926888194 chargers(7)
-0.49310162682013836 chargers(8)
-0.5813006783910412 chargers(9)
-0.49310162682013836 chargers(10)
-0.5813006783910412 chargers(11)
-0.6111111111111112 chargers(12)
<= 0.38888888888888884

c_u_whole_chargers(s1,1)_:
+1 share(s1)
-0.27108221842229174 chargers(6)
-0.27108221842229174 chargers(7)
-0.4241549525536107 chargers(8)
-0.5123540041245135 chargers(9)
-0.4241549525536107 chargers(10)
-0.5123540041245135 chargers(11)
-0.5421644368445835 chargers(12)
<= 0.4578355631554165

c_u_whole_chargers(s1,2)_:
+1 share(s1)
-0.1180094842909728 chargers(6)
-0.1180094842909728 chargers(7)
-0.1180094842909728 chargers(8)
-0.2062085358618756 chargers(9)
-0.1180094842909728 chargers(10)
-0.2062085358618756 chargers(11)
-0.2360189685819456 chargers(12)
<= 0.7639810314180544

c_u_whole_chargers(s1,3)_:
+1 share(s1)
-0.02981043272007 chargers(6)
-0.02981043272007 chargers(7)
-0.02981043272007 chargers(8)
-0.02981043272007 chargers(9)
-0.02981043272007 chargers(10)
-0.02981043272007 chargers(11)
-0.05962086544014 chargers(12)
<= 0.94037913455986

c_u_whole_chargers(s2,0)_:
+1 share(s2)
-0.3055555555555556 chargers(1)
-0.3400288926888194 chargers(2)
-0.41292067084659045 chargers(3)
-0.49310162682013836 chargers(4)
-0.5813006783910412 chargers(5)
-0.6111111111111112 chargers(10)
-0.5813006783910412 chargers(11)
-0.49310162682013836 chargers(12)
<= 0.38888888888888884

c_u_whole_chargers(s2,1)_:
+1 share(s2)
-0.1981904402645207 chargers(1)
-0.1981904402645207 chargers(2)
-0.1981904402645207 chargers(3)
-0.2783713962380686 chargers(4)
-0.3665704478089714 chargers(5)
-0.3963808805290414 chargers(10)
-0.3665704478089714 chargers(11)
-0.2783713962380686 chargers(12)
<= 0.6036191194709586

c_u_whole_chargers(s2,2)_:
+1 share(s2)
-0.02981043272007 chargers(1)
-0.02981043272007 chargers(2)
-0.02981043272007 chargers(3)
-0.02981043272007 chargers(4)
-0.02981043272007 chargers(5)
-0.05962086544014 chargers(10)
-0.02981043272007 chargers(11)
-0.02981043272007 chargers(12)
<= 0.94037913455986

c_u_whole_chargers(s3,0)_:
+1 share(s3)
-0.6111111111111112 chargers(0)
-0.5813006783910412 chargers(1)
-0.49310162682013836 chargers(2)
-0.41292067084659045 chargers(3)
-0.3400288926888194 chargers(4)
-0.3055555555555556 chargers(5)
-0.5813006783910412 chargers(6)
-0.49310162682013836 chargers(7)
-0.3400288926888194 chargers(8)
-0.3055555555555556 chargers(9)
<= 0.38888888888888884

c_u_whole_chargers(s3,1)_:
+1 share(s3)
-0.3963808805290414 chargers(0)
-0.3665704478089714 chargers(1)
-0.2783713962380686 chargers(2)
-0.1981904402645207 chargers(3)
-0.1981904402645207 chargers(4)
-0.1981904402645207 chargers(5)
-0.3665704478089714 chargers(6)
-0.2783713962380686 chargers(7)
-0.1981904402645207 chargers(8)
-0.1981904402645207 chargers(9)
<= 0.6036191194709586

c_u_whole_chargers(s3,2)_:
+1 share(s3)
-0.05962086544014 chargers(0)
-0.02981043272007 chargers(1)
-0.02981043272007 chargers(2)
-0.02981043272007 chargers(3)
-0.02981043272007 chargers(4)
-0.02981043272007 chargers(5)
-0.02981043272007 chargers(6)
-0.02981043272007 chargers(7)
-0.02981043272007 chargers(8)
-0.02981043272007 chargers(9)
<= 0.94037913455986

bounds
   0.0 <= share(s1) <= 1.0
   0.0 <= share(s2) <= 1.0
   0.0 <= share(s3) <= 1.0
   0.0 <= chargers(0) <= 1.0
   0.0 <= chargers(1) <= 1.0
   0.0 <= chargers(2) <= 1.0
   0.0 <= chargers(3) <= 1.0
   0.0 <= chargers(4) <= 1.0
   0.0 <= chargers(5) <= 1.0
   0.0 <= chargers(6) <= 1.0
   0.0 <= chargers(7) <= 1.0
   0.0 <= chargers(8) <= 1.0
   0.0 <= chargers(9) <= 1.0
   0.0 <= chargers(10) <= 1.0
   0.0 <= chargers(11) <= 1.0
   0.0 <= chargers(12) <= 1.0
binary
  chargers(0)
  chargers(1)
  chargers(2)
  chargers(3)
  chargers(4)
  chargers(5)
  chargers(6)
  chargers(7)
  chargers(8)
  chargers(9)
  chargers(10)
  chargers(11)
  chargers(12)
end
