\ tiny

min 
mean_delay:
+0.5 arrival(s1,1)
+0.5 arrival(s1,2)
+0.5 arrival(s2,1)
+0.5 arrival(s2,2)

s.t.

c_e_visited_once(s1)_:
+1 at(s1,1)
+1 at(s1,2)
= 1.0

c_e_visited_once(s2)_:
+1 at(s2,1)
+1 at(s2,2)
= 1.0

c_e_position_filled(1)_:
+1 at(s1,1)
+1 at(s2,1)
= 1.0

c_e_position_filled(2)_:
+1 at(s1,2)
+1 at(s2,2)
= 1.0

c_e_arrives(s1,1)_:
+1 at(s1,1)
-1.0 outward(s1,1)
= 0.0

c_e_arrives(s1,2)_:
+1 at(s1,2)
-1.0 outward(s1,2)
-1.0 direct(s2,s1,2)
= 0.0

c_e_arrives(s2,1)_:
+1 at(s2,1)
-1.0 outward(s2,1)
= 0.0

c_e_arrives(s2,2)_:
+1 at(s2,2)
-1.0 outward(s2,2)
-1.0 direct(s1,s2,2)
= 0.0

c_e_leaves(s1,1)_:
+1 at(s1,1)
-1.0 direct(s1,s2,2)
-1.0 homeward(s1,1)
= 0.0

c_e_leaves(s1,2)_:
+1 at(s1,2)
-1.0 homeward(s1,2)
= 0.0

c_e_leaves(s2,1)_:
+1 at(s2,1)
-1.0 direct(s2,s1,2)
-1.0 homeward(s2,1)
= 0.0

c_e_leaves(s2,2)_:
+1 at(s2,2)
-1.0 homeward(s2,2)
= 0.0

c_e_round_begins(1)_:
-1.0 outward(s1,1)
-1.0 outward(s2,1)
+1 new_round(1)
= 0.0

c_e_round_begins(2)_:
-1.0 outward(s1,2)
-1.0 outward(s2,2)
+1 new_round(2)
= 0.0

c_e_never_waits(1)_:
+1 arrival(s1,1)
+1 arrival(s2,1)
-56.32688134896162 outward(s1,1)
-71.579165974203 outward(s2,1)
= 0.0

c_e_never_waits(2)_:
-1.0 arrival(s1,1)
+1 arrival(s1,2)
-1.0 arrival(s2,1)
+1 arrival(s2,2)
-56.32688134896162 outward(s1,2)
-71.579165974203 outward(s2,2)
-45.958056914022166 direct(s1,s2,2)
-45.958056914022166 direct(s2,s1,2)
-56.32688134896162 homeward(s1,1)
-71.579165974203 homeward(s2,1)
-1.0 stay(s1,1)
-1.0 stay(s2,1)
= 0.0

c_u_arrives_in_time(s1,1)_:
+1 arrival(s1,1)
-360.3861523341669 at(s1,1)
<= 0.0

c_u_arrives_in_time(s1,2)_:
+1 arrival(s1,2)
-360.3861523341669 at(s1,2)
<= 0.0

c_u_arrives_in_time(s2,1)_:
+1 arrival(s2,1)
-184.23292867212623 at(s2,1)
<= 0.0

c_u_arrives_in_time(s2,2)_:
+1 arrival(s2,2)
-184.23292867212623 at(s2,2)
<= 0.0

c_u_fills_up(s1,1)_:
-0.03956587728964384 arrival(s1,1)
-118.69763186893145 at(s1,1)
+1 stay(s1,1)
<= 0.0

c_u_fills_up(s1,2)_:
-0.03956587728964384 arrival(s1,2)
-118.69763186893145 at(s1,2)
+1 stay(s1,2)
<= 0.0

c_u_fills_up(s2,1)_:
-0.05053051791154533 arrival(s2,1)
-151.591553734636 at(s2,1)
+1 stay(s2,1)
<= 0.0

c_u_fills_up(s2,2)_:
-0.05053051791154533 arrival(s2,2)
-151.591553734636 at(s2,2)
+1 stay(s2,2)
<= 0.0

c_e_gain_adds_up(1)_:
+1 gain(s1,1)
+1 gain(s2,1)
= 0.0

c_e_gain_adds_up(2)_:
-13.137151865475564 stay(s1,1)
-10.395010395010395 stay(s2,1)
-1.0 gain(s1,1)
+1 gain(s1,2)
-1.0 gain(s2,1)
+1 gain(s2,2)
= 0.0

c_u_gain_where_visited(s1,1)_:
-1672.5669338544628 at(s1,1)
+1 gain(s1,1)
<= 0.0

c_u_gain_where_visited(s1,2)_:
-1672.5669338544628 at(s1,2)
+1 gain(s1,2)
<= 0.0

c_u_gain_where_visited(s2,1)_:
-1672.5669338544628 at(s2,1)
+1 gain(s2,1)
<= 0.0

c_u_gain_where_visited(s2,2)_:
-1672.5669338544628 at(s2,2)
+1 gain(s2,2)
<= 0.0

c_u_balances(s1,not_above)_:
+1 stay(s1,1)
+1 stay(s1,2)
-0.07612 gain(s1,1)
-0.07612 gain(s1,2)
-214.15883575883566 skipped(s1)
<= -214.15883575883566

c_u_balances(s1,not_below)_:
-1.0 stay(s1,1)
-1.0 stay(s1,2)
+0.07612 gain(s1,1)
+0.07612 gain(s1,2)
<= 214.15883575883566

c_u_balances(s1,none)_:
+1 stay(s1,1)
+1 stay(s1,2)
<= 0.0

c_u_balances(s1,all)_:
+0.03956587728964384 arrival(s1,1)
+0.03956587728964384 arrival(s1,2)
+118.69763186893145 at(s1,1)
+118.69763186893145 at(s1,2)
-1.0 stay(s1,1)
-1.0 stay(s1,2)
+132.956626149072 filled(s1)
<= 132.956626149072

c_u_balances(s2,not_above)_:
+1 stay(s2,1)
+1 stay(s2,2)
-0.0962 gain(s2,1)
-0.0962 gain(s2,2)
<= 270.65265370467705

c_u_balances(s2,not_below)_:
-1.0 stay(s2,1)
-1.0 stay(s2,2)
+0.0962 gain(s2,1)
+0.0962 gain(s2,2)
-431.55359274147634 filled(s2)
<= -270.65265370467705

c_u_balances(s2,none)_:
+1 stay(s2,1)
+1 stay(s2,2)
+160.90093903679931 skipped(s2)
<= 160.90093903679931

c_u_balances(s2,all)_:
+0.05053051791154533 arrival(s2,1)
+0.05053051791154533 arrival(s2,2)
+151.591553734636 at(s2,1)
+151.591553734636 at(s2,2)
-1.0 stay(s2,1)
-1.0 stay(s2,2)
+160.90093903679931 filled(s2)
<= 160.90093903679931

c_u_lasts_to_the_end(s1)_:
+1 arrival(s1,2)
+1 arrival(s2,2)
+56.32688134896162 homeward(s1,2)
+71.579165974203 homeward(s2,2)
-26.27430373095113 stay(s1,1)
-25.27430373095113 stay(s1,2)
+1 stay(s2,2)
<= 23957.43562795586

c_u_lasts_to_the_end(s2)_:
+1 arrival(s1,2)
+1 arrival(s2,2)
+56.32688134896162 homeward(s1,2)
+71.579165974203 homeward(s2,2)
+1 stay(s1,2)
-20.79002079002079 stay(s2,1)
-19.79002079002079 stay(s2,2)
<= 18330.56133056133

c_u_round_adds_up(driving,1,own)_:
+56.32688134896162 outward(s1,1)
+71.579165974203 outward(s2,1)
+56.32688134896162 homeward(s1,1)
+71.579165974203 homeward(s2,1)
-1.0 used(driving,1)
<= 0.0

c_u_round_adds_up(driving,2,own)_:
+56.32688134896162 outward(s1,2)
+71.579165974203 outward(s2,2)
+45.958056914022166 direct(s1,s2,2)
+45.958056914022166 direct(s2,s1,2)
+56.32688134896162 homeward(s1,2)
+71.579165974203 homeward(s2,2)
-1.0 used(driving,2)
<= 0.0

c_u_round_adds_up(driving,2,earlier)_:
+56.32688134896162 outward(s1,2)
+71.579165974203 outward(s2,2)
+45.958056914022166 direct(s1,s2,2)
+45.958056914022166 direct(s2,s1,2)
+56.32688134896162 homeward(s1,2)
+71.579165974203 homeward(s2,2)
-200.0 new_round(2)
+1 used(driving,1)
-1.0 used(driving,2)
<= 0.0

c_u_round_adds_up(charging,1,own)_:
+1 stay(s1,1)
+1 stay(s2,1)
-1.0 used(charging,1)
<= 0.0

c_u_round_adds_up(charging,2,own)_:
+1 stay(s1,2)
+1 stay(s2,2)
-1.0 used(charging,2)
<= 0.0

c_u_round_adds_up(charging,2,earlier)_:
-160.90093903679931 new_round(2)
+1 stay(s1,2)
+1 stay(s2,2)
+1 used(charging,1)
-1.0 used(charging,2)
<= 0.0

c_u_energy_reached_:
-5632.688134896162 outward(s1,1)
-5632.688134896162 outward(s1,2)
-7157.9165974203 outward(s2,1)
-7157.9165974203 outward(s2,2)
-4595.805691402216 direct(s1,s2,2)
-4595.805691402216 direct(s2,s1,2)
-5632.688134896162 homeward(s1,1)
-5632.688134896162 homeward(s1,2)
-7157.9165974203 homeward(s2,1)
-7157.9165974203 homeward(s2,2)
-10.0 stay(s1,1)
-10.0 stay(s1,2)
-10.0 stay(s2,1)
-10.0 stay(s2,2)
<= 0.0

bounds
   0.0 <= arrival(s1,1) <= +inf
   0.0 <= arrival(s1,2) <= +inf
   0.0 <= arrival(s2,1) <= +inf
   0.0 <= arrival(s2,2) <= +inf
   0.0 <= at(s1,1) <= 1.0
   0.0 <= at(s1,2) <= 1.0
   0.0 <= at(s2,1) <= 1.0
   0.0 <= at(s2,2) <= 1.0
   0.0 <= outward(s1,1) <= 1.0
   0.0 <= outward(s1,2) <= 1.0
   0.0 <= outward(s2,1) <= 1.0
   0.0 <= outward(s2,2) <= 1.0
   0.0 <= direct(s1,s2,2) <= 1.0
   0.0 <= direct(s2,s1,2) <= 1.0
   0.0 <= homeward(s1,1) <= 1.0
   0.0 <= homeward(s1,2) <= 1.0
   0.0 <= homeward(s2,1) <= 1.0
   0.0 <= homeward(s2,2) <= 1.0
   0.0 <= new_round(1) <= 1.0
   0.0 <= new_round(2) <= 1.0
   0.0 <= stay(s1,1) <= +inf
   0.0 <= stay(s1,2) <= +inf
   0.0 <= stay(s2,1) <= +inf
   0.0 <= stay(s2,2) <= +inf
   0.0 <= gain(s1,1) <= +inf
   0.0 <= gain(s1,2) <= +inf
   0.0 <= gain(s2,1) <= +inf
   0.0 <= gain(s2,2) <= +inf
   0.0 <= skipped(s1) <= 1.0
   0.0 <= skipped(s2) <= 1.0
   0.0 <= filled(s1) <= 1.0
   0.0 <= filled(s2) <= 1.0
   0.0 <= used(driving,1) <= 200.0
   0.0 <= used(driving,2) <= 200.0
   0.0 <= used(charging,1) <= 160.90093903679931
   0.0 <= used(charging,2) <= 160.90093903679931
binary
  at(s1,1)
  at(s1,2)
  at(s2,1)
  at(s2,2)
  new_round(1)
  new_round(2)
  skipped(s1)
  skipped(s2)
  filled(s1)
  filled(s2)
end
