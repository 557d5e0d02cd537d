package migrate

import "strings"

// header is what a file's "-- lockstep:" lines say.
type header struct {
	needsGo  []string
	contract bool
	adopted  bool
	// continues says that the file is undone together with the one before it.
	continues bool
	// locksFirst says that the first statement of a down file takes all of its locks.
	locksFirst bool
	losses     []loss
}

// loss is data that a down file destroys. If it has queries and none returns a row, there is no such data.
type loss struct {
	sentence string
	queries  []string
}

// parseHeader ignores lines that it does not know, which a later Lockstep may write.
func parseHeader(text string) (h header) {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "--") {
			break
		}
		if directive, ok := strings.CutPrefix(line, "-- lockstep:"); ok {
			name, argument, _ := strings.Cut(directive, " ")
			h.add(name, strings.TrimSpace(argument))
		}
	}
	return h
}

func (h *header) add(name, argument string) {
	switch name {
	case "needs-go":
		h.needsGo = append(h.needsGo, argument)
	case "contract":
		h.contract = true
	case "continues":
		h.continues = true
	case "locks-first":
		h.locksFirst = true
	case "adopted":
		h.adopted = true
	case "destroys":
		h.losses = append(h.losses, loss{sentence: argument})
	case "unless-empty":
		if last := len(h.losses) - 1; last >= 0 && argument != "" {
			h.losses[last].queries = append(h.losses[last].queries, argument)
		}
	}
}
