package proc

import (
	"strconv"
	"strings"
	"time"
)

// parsePS sums the rows of one process group.
func parsePS(table string, group int) usage {
	total := usage{asleep: true}
	for row := range strings.Lines(table) {
		fields := strings.Fields(row)
		if len(fields) != 4 || fields[0] != strconv.Itoa(group) {
			continue
		}
		kibibytes, _ := strconv.ParseInt(fields[1], 10, 64)
		total.memory += kibibytes << 10
		var seconds float64
		for part := range strings.SplitSeq(fields[2], ":") {
			n, _ := strconv.ParseFloat(part, 64)
			seconds = 60*seconds + n
		}
		total.cpu += time.Duration(seconds * float64(time.Second))
		total.asleep = total.asleep && !strings.ContainsAny(fields[3][:1], "RUD")
	}
	return total
}
