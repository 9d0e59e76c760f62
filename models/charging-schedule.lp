\ tiny
\ delivered is in units of 10260, for the solver's tolerances. The objective is unscaled.
\ level is in units of 10260, for the solver's tolerances. The objective is unscaled.
\ lost is in units of 10260, for the solver's tolerances. The objective is unscaled.

min 
cost:
+90.1230101583386 drives(station,s1,1,1)
+90.1230101583386 drives(station,s1,1,2)
+90.1230101583386 drives(station,s1,1,3)
+114.52666555872479 drives(station,s2,1,1)
+114.52666555872479 drives(station,s2,1,2)
+114.52666555872479 drives(station,s2,1,3)
+90.1230101583386 drives(s1,station,1,1)
+90.1230101583386 drives(s1,station,1,2)
+90.1230101583386 drives(s1,station,1,3)
+73.53289106243547 drives(s1,s2,1,1)
+73.53289106243547 drives(s1,s2,1,2)
+73.53289106243547 drives(s1,s2,1,3)
+114.52666555872479 drives(s2,station,1,1)
+114.52666555872479 drives(s2,station,1,2)
+114.52666555872479 drives(s2,station,1,3)
+73.53289106243547 drives(s2,s1,1,1)
+73.53289106243547 drives(s2,s1,1,2)
+73.53289106243547 drives(s2,s1,1,3)

s.t.

c_e_enters(station,1,1)_:
+1 drives(s1,station,1,1)
+1 drives(s2,station,1,1)
-1.0 visits(station,1,1)
= 0.0

c_e_enters(station,1,2)_:
+1 drives(s1,station,1,2)
+1 drives(s2,station,1,2)
-1.0 visits(station,1,2)
= 0.0

c_e_enters(station,1,3)_:
+1 drives(s1,station,1,3)
+1 drives(s2,station,1,3)
-1.0 visits(station,1,3)
= 0.0

c_e_enters(s1,1,1)_:
+1 drives(station,s1,1,1)
+1 drives(s2,s1,1,1)
-1.0 visits(s1,1,1)
= 0.0

c_e_enters(s1,1,2)_:
+1 drives(station,s1,1,2)
+1 drives(s2,s1,1,2)
-1.0 visits(s1,1,2)
= 0.0

c_e_enters(s1,1,3)_:
+1 drives(station,s1,1,3)
+1 drives(s2,s1,1,3)
-1.0 visits(s1,1,3)
= 0.0

c_e_enters(s2,1,1)_:
+1 drives(station,s2,1,1)
+1 drives(s1,s2,1,1)
-1.0 visits(s2,1,1)
= 0.0

c_e_enters(s2,1,2)_:
+1 drives(station,s2,1,2)
+1 drives(s1,s2,1,2)
-1.0 visits(s2,1,2)
= 0.0

c_e_enters(s2,1,3)_:
+1 drives(station,s2,1,3)
+1 drives(s1,s2,1,3)
-1.0 visits(s2,1,3)
= 0.0

c_e_leaves(station,1,1)_:
+1 drives(station,s1,1,1)
+1 drives(station,s2,1,1)
-1.0 visits(station,1,1)
= 0.0

c_e_leaves(station,1,2)_:
+1 drives(station,s1,1,2)
+1 drives(station,s2,1,2)
-1.0 visits(station,1,2)
= 0.0

c_e_leaves(station,1,3)_:
+1 drives(station,s1,1,3)
+1 drives(station,s2,1,3)
-1.0 visits(station,1,3)
= 0.0

c_e_leaves(s1,1,1)_:
+1 drives(s1,station,1,1)
+1 drives(s1,s2,1,1)
-1.0 visits(s1,1,1)
= 0.0

c_e_leaves(s1,1,2)_:
+1 drives(s1,station,1,2)
+1 drives(s1,s2,1,2)
-1.0 visits(s1,1,2)
= 0.0

c_e_leaves(s1,1,3)_:
+1 drives(s1,station,1,3)
+1 drives(s1,s2,1,3)
-1.0 visits(s1,1,3)
= 0.0

c_e_leaves(s2,1,1)_:
+1 drives(s2,station,1,1)
+1 drives(s2,s1,1,1)
-1.0 visits(s2,1,1)
= 0.0

c_e_leaves(s2,1,2)_:
+1 drives(s2,station,1,2)
+1 drives(s2,s1,1,2)
-1.0 visits(s2,1,2)
= 0.0

c_e_leaves(s2,1,3)_:
+1 drives(s2,station,1,3)
+1 drives(s2,s1,1,3)
-1.0 visits(s2,1,3)
= 0.0

c_e_counts_down(s1,1,1)_:
-1.0 visits(s1,1,1)
+1 stops_ahead(station,s1,1,1)
-1.0 stops_ahead(s1,s2,1,1)
+1 stops_ahead(s2,s1,1,1)
= 0.0

c_e_counts_down(s1,1,2)_:
-1.0 visits(s1,1,2)
+1 stops_ahead(station,s1,1,2)
-1.0 stops_ahead(s1,s2,1,2)
+1 stops_ahead(s2,s1,1,2)
= 0.0

c_e_counts_down(s1,1,3)_:
-1.0 visits(s1,1,3)
+1 stops_ahead(station,s1,1,3)
-1.0 stops_ahead(s1,s2,1,3)
+1 stops_ahead(s2,s1,1,3)
= 0.0

c_e_counts_down(s2,1,1)_:
-1.0 visits(s2,1,1)
+1 stops_ahead(station,s2,1,1)
+1 stops_ahead(s1,s2,1,1)
-1.0 stops_ahead(s2,s1,1,1)
= 0.0

c_e_counts_down(s2,1,2)_:
-1.0 visits(s2,1,2)
+1 stops_ahead(station,s2,1,2)
+1 stops_ahead(s1,s2,1,2)
-1.0 stops_ahead(s2,s1,1,2)
= 0.0

c_e_counts_down(s2,1,3)_:
-1.0 visits(s2,1,3)
+1 stops_ahead(station,s2,1,3)
+1 stops_ahead(s1,s2,1,3)
-1.0 stops_ahead(s2,s1,1,3)
= 0.0

c_u_counts_when_driven(station,s1,1,1)_:
-2.0 drives(station,s1,1,1)
+1 stops_ahead(station,s1,1,1)
<= 0.0

c_u_counts_when_driven(station,s1,1,2)_:
-2.0 drives(station,s1,1,2)
+1 stops_ahead(station,s1,1,2)
<= 0.0

c_u_counts_when_driven(station,s1,1,3)_:
-2.0 drives(station,s1,1,3)
+1 stops_ahead(station,s1,1,3)
<= 0.0

c_u_counts_when_driven(station,s2,1,1)_:
-2.0 drives(station,s2,1,1)
+1 stops_ahead(station,s2,1,1)
<= 0.0

c_u_counts_when_driven(station,s2,1,2)_:
-2.0 drives(station,s2,1,2)
+1 stops_ahead(station,s2,1,2)
<= 0.0

c_u_counts_when_driven(station,s2,1,3)_:
-2.0 drives(station,s2,1,3)
+1 stops_ahead(station,s2,1,3)
<= 0.0

c_u_counts_when_driven(s1,s2,1,1)_:
-1.0 drives(s1,s2,1,1)
+1 stops_ahead(s1,s2,1,1)
<= 0.0

c_u_counts_when_driven(s1,s2,1,2)_:
-1.0 drives(s1,s2,1,2)
+1 stops_ahead(s1,s2,1,2)
<= 0.0

c_u_counts_when_driven(s1,s2,1,3)_:
-1.0 drives(s1,s2,1,3)
+1 stops_ahead(s1,s2,1,3)
<= 0.0

c_u_counts_when_driven(s2,s1,1,1)_:
-1.0 drives(s2,s1,1,1)
+1 stops_ahead(s2,s1,1,1)
<= 0.0

c_u_counts_when_driven(s2,s1,1,2)_:
-1.0 drives(s2,s1,1,2)
+1 stops_ahead(s2,s1,1,2)
<= 0.0

c_u_counts_when_driven(s2,s1,1,3)_:
-1.0 drives(s2,s1,1,3)
+1 stops_ahead(s2,s1,1,3)
<= 0.0

c_u_one_vehicle(s1,1)_:
+1 visits(s1,1,1)
<= 1.0

c_u_one_vehicle(s1,2)_:
+1 visits(s1,1,2)
<= 1.0

c_u_one_vehicle(s1,3)_:
+1 visits(s1,1,3)
<= 1.0

c_u_one_vehicle(s2,1)_:
+1 visits(s2,1,1)
<= 1.0

c_u_one_vehicle(s2,2)_:
+1 visits(s2,1,2)
<= 1.0

c_u_one_vehicle(s2,3)_:
+1 visits(s2,1,3)
<= 1.0

c_u_no_turning_back(s1,s2,1,1)_:
+1 drives(s1,s2,1,1)
+1 drives(s2,s1,1,1)
-1.0 visits(s1,1,1)
<= 0.0

c_u_no_turning_back(s1,s2,1,2)_:
+1 drives(s1,s2,1,2)
+1 drives(s2,s1,1,2)
-1.0 visits(s1,1,2)
<= 0.0

c_u_no_turning_back(s1,s2,1,3)_:
+1 drives(s1,s2,1,3)
+1 drives(s2,s1,1,3)
-1.0 visits(s1,1,3)
<= 0.0

c_u_no_turning_back(s2,s1,1,1)_:
+1 drives(s1,s2,1,1)
+1 drives(s2,s1,1,1)
-1.0 visits(s2,1,1)
<= 0.0

c_u_no_turning_back(s2,s1,1,2)_:
+1 drives(s1,s2,1,2)
+1 drives(s2,s1,1,2)
-1.0 visits(s2,1,2)
<= 0.0

c_u_no_turning_back(s2,s1,1,3)_:
+1 drives(s1,s2,1,3)
+1 drives(s2,s1,1,3)
-1.0 visits(s2,1,3)
<= 0.0

c_u_sets_out(s1,1,1)_:
-1.0 visits(station,1,1)
+1 visits(s1,1,1)
<= 0.0

c_u_sets_out(s1,1,2)_:
-1.0 visits(station,1,2)
+1 visits(s1,1,2)
<= 0.0

c_u_sets_out(s1,1,3)_:
-1.0 visits(station,1,3)
+1 visits(s1,1,3)
<= 0.0

c_u_sets_out(s2,1,1)_:
-1.0 visits(station,1,1)
+1 visits(s2,1,1)
<= 0.0

c_u_sets_out(s2,1,2)_:
-1.0 visits(station,1,2)
+1 visits(s2,1,2)
<= 0.0

c_u_sets_out(s2,1,3)_:
-1.0 visits(station,1,3)
+1 visits(s2,1,3)
<= 0.0

c_u_delivers_on_a_visit(s1,1,1)_:
-5985.333333333333 visits(s1,1,1)
+10260.0 delivered(s1,1,1)
<= 0.0

c_u_delivers_on_a_visit(s1,1,2)_:
-5985.333333333333 visits(s1,1,2)
+10260.0 delivered(s1,1,2)
<= 0.0

c_u_delivers_on_a_visit(s1,1,3)_:
-5985.333333333333 visits(s1,1,3)
+10260.0 delivered(s1,1,3)
<= 0.0

c_u_delivers_on_a_visit(s2,1,1)_:
-1058.2666666666667 visits(s2,1,1)
+10260.0 delivered(s2,1,1)
<= 0.0

c_u_delivers_on_a_visit(s2,1,2)_:
-1058.2666666666667 visits(s2,1,2)
+10260.0 delivered(s2,1,2)
<= 0.0

c_u_delivers_on_a_visit(s2,1,3)_:
-1058.2666666666667 visits(s2,1,3)
+10260.0 delivered(s2,1,3)
<= 0.0

c_u_fits_the_period(1,1)_:
+90.1230101583386 drives(station,s1,1,1)
+114.52666555872479 drives(station,s2,1,1)
+90.1230101583386 drives(s1,station,1,1)
+73.53289106243547 drives(s1,s2,1,1)
+114.52666555872479 drives(s2,station,1,1)
+73.53289106243547 drives(s2,s1,1,1)
-133333.33333333334 visits(station,1,1)
+2052.0 delivered(s1,1,1)
+2052.0 delivered(s2,1,1)
<= 0.0

c_u_fits_the_period(1,2)_:
+90.1230101583386 drives(station,s1,1,2)
+114.52666555872479 drives(station,s2,1,2)
+90.1230101583386 drives(s1,station,1,2)
+73.53289106243547 drives(s1,s2,1,2)
+114.52666555872479 drives(s2,station,1,2)
+73.53289106243547 drives(s2,s1,1,2)
-133333.33333333334 visits(station,1,2)
+2052.0 delivered(s1,1,2)
+2052.0 delivered(s2,1,2)
<= 0.0

c_u_fits_the_period(1,3)_:
+90.1230101583386 drives(station,s1,1,3)
+114.52666555872479 drives(station,s2,1,3)
+90.1230101583386 drives(s1,station,1,3)
+73.53289106243547 drives(s1,s2,1,3)
+114.52666555872479 drives(s2,station,1,3)
+73.53289106243547 drives(s2,s1,1,3)
-133333.33333333334 visits(station,1,3)
+2052.0 delivered(s1,1,3)
+2052.0 delivered(s2,1,3)
<= 0.0

c_u_within_energy(total_energy,1,1)_:
+90.1230101583386 drives(station,s1,1,1)
+114.52666555872479 drives(station,s2,1,1)
+90.1230101583386 drives(s1,station,1,1)
+73.53289106243547 drives(s1,s2,1,1)
+114.52666555872479 drives(s2,station,1,1)
+73.53289106243547 drives(s2,s1,1,1)
-108000.0 visits(station,1,1)
+10260.0 delivered(s1,1,1)
+10260.0 delivered(s2,1,1)
<= 0.0

c_u_within_energy(total_energy,1,2)_:
+90.1230101583386 drives(station,s1,1,2)
+114.52666555872479 drives(station,s2,1,2)
+90.1230101583386 drives(s1,station,1,2)
+73.53289106243547 drives(s1,s2,1,2)
+114.52666555872479 drives(s2,station,1,2)
+73.53289106243547 drives(s2,s1,1,2)
-108000.0 visits(station,1,2)
+10260.0 delivered(s1,1,2)
+10260.0 delivered(s2,1,2)
<= 0.0

c_u_within_energy(total_energy,1,3)_:
+90.1230101583386 drives(station,s1,1,3)
+114.52666555872479 drives(station,s2,1,3)
+90.1230101583386 drives(s1,station,1,3)
+73.53289106243547 drives(s1,s2,1,3)
+114.52666555872479 drives(s2,station,1,3)
+73.53289106243547 drives(s2,s1,1,3)
-108000.0 visits(station,1,3)
+10260.0 delivered(s1,1,3)
+10260.0 delivered(s2,1,3)
<= 0.0

c_l_lasts(s1,1)_:
+10260.0 level(s1,1)
+10260.0 lost(s1,1)
>= 4274.666666666667

c_l_lasts(s1,2)_:
+10260.0 level(s1,2)
+10260.0 lost(s1,2)
>= 4274.666666666667

c_l_lasts(s1,3)_:
+10260.0 level(s1,3)
+10260.0 lost(s1,3)
>= 4274.666666666667

c_l_lasts(s2,1)_:
+10260.0 level(s2,1)
+10260.0 lost(s2,1)
>= 1058.2666666666667

c_l_lasts(s2,2)_:
+10260.0 level(s2,2)
+10260.0 lost(s2,2)
>= 1058.2666666666667

c_l_lasts(s2,3)_:
+10260.0 level(s2,3)
+10260.0 lost(s2,3)
>= 1058.2666666666667

c_u_carries_over(s1,1)_:
-10260.0 delivered(s1,1,1)
-10260.0 level(s1,1)
+10260.0 level(s1,2)
-10260.0 lost(s1,1)
<= -4274.666666666667

c_u_carries_over(s1,2)_:
-10260.0 delivered(s1,1,2)
-10260.0 level(s1,2)
+10260.0 level(s1,3)
-10260.0 lost(s1,2)
<= -4274.666666666667

c_u_carries_over(s1,3)_:
-10260.0 delivered(s1,1,3)
-10260.0 level(s1,3)
+10260.0 level(s1,4)
-10260.0 lost(s1,3)
<= -4274.666666666667

c_u_carries_over(s2,1)_:
-10260.0 delivered(s2,1,1)
-10260.0 level(s2,1)
+10260.0 level(s2,2)
-10260.0 lost(s2,1)
<= -1058.2666666666667

c_u_carries_over(s2,2)_:
-10260.0 delivered(s2,1,2)
-10260.0 level(s2,2)
+10260.0 level(s2,3)
-10260.0 lost(s2,2)
<= -1058.2666666666667

c_u_carries_over(s2,3)_:
-10260.0 delivered(s2,1,3)
-10260.0 level(s2,3)
+10260.0 level(s2,4)
-10260.0 lost(s2,3)
<= -1058.2666666666667

c_l_visited_in_time(s1,1)_:
+1 visits(s1,1,1)
+1 visits(s1,1,2)
>= 1.0

c_l_visited_in_time(s1,2)_:
+1 visits(s1,1,2)
>= 1.0

bounds
   0.0 <= drives(station,s1,1,1) <= 1.0
   0.0 <= drives(station,s1,1,2) <= 1.0
   0.0 <= drives(station,s1,1,3) <= 1.0
   0.0 <= drives(station,s2,1,1) <= 1.0
   0.0 <= drives(station,s2,1,2) <= 1.0
   0.0 <= drives(station,s2,1,3) <= 1.0
   0.0 <= drives(s1,station,1,1) <= 1.0
   0.0 <= drives(s1,station,1,2) <= 1.0
   0.0 <= drives(s1,station,1,3) <= 1.0
   0.0 <= drives(s1,s2,1,1) <= 1.0
   0.0 <= drives(s1,s2,1,2) <= 1.0
   0.0 <= drives(s1,s2,1,3) <= 1.0
   0.0 <= drives(s2,station,1,1) <= 1.0
   0.0 <= drives(s2,station,1,2) <= 1.0
   0.0 <= drives(s2,station,1,3) <= 1.0
   0.0 <= drives(s2,s1,1,1) <= 1.0
   0.0 <= drives(s2,s1,1,2) <= 1.0
   0.0 <= drives(s2,s1,1,3) <= 1.0
   0.0 <= visits(station,1,1) <= 1.0
   0.0 <= visits(station,1,2) <= 1.0
   0.0 <= visits(station,1,3) <= 1.0
   0.0 <= visits(s1,1,1) <= 1.0
   0.0 <= visits(s1,1,2) <= 1.0
   0.0 <= visits(s1,1,3) <= 1.0
   0.0 <= visits(s2,1,1) <= 1.0
   0.0 <= visits(s2,1,2) <= 1.0
   0.0 <= visits(s2,1,3) <= 1.0
   0.0 <= stops_ahead(station,s1,1,1) <= 2.0
   0.0 <= stops_ahead(station,s1,1,2) <= 2.0
   0.0 <= stops_ahead(station,s1,1,3) <= 2.0
   0.0 <= stops_ahead(station,s2,1,1) <= 2.0
   0.0 <= stops_ahead(station,s2,1,2) <= 2.0
   0.0 <= stops_ahead(station,s2,1,3) <= 2.0
   0.0 <= stops_ahead(s1,s2,1,1) <= 2.0
   0.0 <= stops_ahead(s1,s2,1,2) <= 2.0
   0.0 <= stops_ahead(s1,s2,1,3) <= 2.0
   0.0 <= stops_ahead(s2,s1,1,1) <= 2.0
   0.0 <= stops_ahead(s2,s1,1,2) <= 2.0
   0.0 <= stops_ahead(s2,s1,1,3) <= 2.0
   0.0 <= delivered(s1,1,1) <= +inf
   0.0 <= delivered(s1,1,2) <= +inf
   0.0 <= delivered(s1,1,3) <= +inf
   0.0 <= delivered(s2,1,1) <= +inf
   0.0 <= delivered(s2,1,2) <= +inf
   0.0 <= delivered(s2,1,3) <= +inf
   0.0 <= level(s1,1) <= 1.0
   0.0 <= level(s1,2) <= 0.5833658219623131
   0.0 <= level(s1,3) <= 0.5833658219623131
   0.0 <= level(s1,4) <= 0.5833658219623131
   0.0 <= level(s2,1) <= 1.0
   0.0 <= level(s2,2) <= 0.8968551007147498
   0.0 <= level(s2,3) <= 0.8968551007147498
   0.0 <= level(s2,4) <= 0.8968551007147498
   0.0 <= lost(s1,1) <= 0.0
   0.0 <= lost(s1,2) <= 0.0
   0.0 <= lost(s1,3) <= 0.0
   0.0 <= lost(s2,1) <= 0.0
   0.0 <= lost(s2,2) <= 0.0
   0.0 <= lost(s2,3) <= 0.0
binary
  drives(station,s1,1,1)
  drives(station,s1,1,2)
  drives(station,s1,1,3)
  drives(station,s2,1,1)
  drives(station,s2,1,2)
  drives(station,s2,1,3)
  drives(s1,station,1,1)
  drives(s1,station,1,2)
  drives(s1,station,1,3)
  drives(s1,s2,1,1)
  drives(s1,s2,1,2)
  drives(s1,s2,1,3)
  drives(s2,station,1,1)
  drives(s2,station,1,2)
  drives(s2,station,1,3)
  drives(s2,s1,1,1)
  drives(s2,s1,1,2)
  drives(s2,s1,1,3)
  visits(station,1,1)
  visits(station,1,2)
  visits(station,1,3)
  visits(s1,1,1)
  visits(s1,1,2)
  visits(s1,1,3)
  visits(s2,1,1)
  visits(s2,1,2)
  visits(s2,1,3)
end
