builtin_interfaces/Time stamp  # of the last tick's sample
string mode  # inactive, waiting (for sensors), stopped, homing, holding, running, resting or fault
string fault  # its name, or empty
string detail
uint32 run  # counts the starts
float64[] torques  # of the last tick, whether or not they were sent
