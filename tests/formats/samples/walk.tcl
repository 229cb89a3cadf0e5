# Node 0 is turned in mid-leg, then stopped. Node 1 jumps.
$ns_ at 5.0 "$node_(0) setdest 50.0 100.0 10.0"
$ns_ at 0.0 "$node_(0) setdest 100.0 0.0 10.0"
$ns_ at 8.0 "$node_(0) setdest 0.0 0.0 0.0"
$ns_ at 4.0 "$node_(1) set X_ 70.0"
$ns_ at 4.0 "$node_(1) set Y_ 80.0"
$god_ set-dist 0 1 1
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$node_(0) set Z_ 0.0
$node_(1) set X_ 20.0
$node_(1) set Y_ 10.0
