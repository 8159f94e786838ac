# Joins OBJ files. Before each, `at="SCALE TILT TURN X Y Z"` places it, with its angles in degrees.
function placed(scale, x0, y0, z0,   tilt, turn, y, z) {
  tilt = p[2] * atan2(0, -1) / 180; turn = p[3] * atan2(0, -1) / 180
  y = $3 * cos(tilt) - $4 * sin(tilt); z = $3 * sin(tilt) + $4 * cos(tilt)
  print $1, ($2 * cos(turn) + z * sin(turn)) * scale + x0, y * scale + y0, (z * cos(turn) - $2 * sin(turn)) * scale + z0
}
FNR == 1 { split(at, p); before[1] = count["v"]; before[2] = count["vt"]; before[3] = count["vn"]; print "o " FILENAME NR }
{ count[$1]++ }
$1 == "v" { placed(p[1], p[4], p[5], p[6]); next }
$1 == "vn" { placed(1, 0, 0, 0); next }
$1 == "f" {
  for (corner = 2; corner <= NF; corner++) {
    parts = split($corner, index_of, "/"); $corner = index_of[1] + before[1]
    for (part = 2; part <= parts; part++) $corner = $corner "/" (index_of[part] == "" ? "" : index_of[part] + before[part])
  }
}
$1 != "o" { print }
