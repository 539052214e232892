\* tdmopt *\
Minimize
OBJ: 2 frame
Subject To
colours_fit: frame - free >= 1
conserve_free_1: - flow_free_1_3 + idle_free_0 - idle_free_1 = 0
conserve_free_2: flow_free_0_2 - flow_free_2_4 + idle_free_1 - idle_free_2 = 0
conserve_free_3: flow_free_1_3 - flow_free_3_5 + idle_free_2 - idle_free_3 = 0
conserve_free_4: flow_free_2_4 + idle_free_3 - idle_free_4 = 0
conserve_free_5: flow_free_3_5 - free + idle_free_4 = 0
conserve_p1_2: - flow_p1_2_4 + idle_p1_1 - idle_p1_2 = 0
conserve_p1_3: flow_p1_1_3 + idle_p1_2 - idle_p1_3 = 0
conserve_p1_4: flow_p1_2_4 + idle_p1_3 = 1
demand_0_2: flow_free_0_2 = 1
demand_1_3: flow_free_1_3 + flow_p1_1_3 = 1
demand_2_4: flow_free_2_4 + flow_p1_2_4 = 1
demand_3_5: flow_free_3_5 = 1
Bounds
 2 <= frame <= 3
 0 <= free <= 2
 0 <= idle_free_0 <= 2
 0 <= idle_free_1 <= 2
 0 <= idle_free_2 <= 2
 0 <= idle_free_3 <= 2
 0 <= idle_free_4 <= 2
Generals
frame
free
idle_free_0
idle_free_1
idle_free_2
idle_free_3
idle_free_4
Binaries
flow_free_0_2
flow_free_1_3
flow_free_2_4
flow_free_3_5
flow_p1_1_3
flow_p1_2_4
idle_p1_1
idle_p1_2
idle_p1_3
End
