# A command as legged drives take it. Each drive applies, with its own newest q and v:
#   feedforward + stiffness * (position - q) + damping * (velocity - v)
std_msgs/Header header  # stamped like the sample that it answers
string[] name
float64[] position
float64[] velocity
float64[] stiffness
float64[] damping
float64[] feedforward
