# The hull of the vertices, which are anticlockwise, plus the cone of the rays.
geometry_msgs/Point[] vertices
geometry_msgs/Vector3[] rays
