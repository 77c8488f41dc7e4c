package spelling

// Names finds a word among many names in constant time, by the rule of telegram.Find.
type Names struct {
	exact           map[string]bool
	byShape, byKeys map[string][]string
}

// NewNames indexes some names.
func NewNames(names []string) *Names {
	n := &Names{exact: map[string]bool{}, byShape: map[string][]string{}, byKeys: map[string][]string{}}
	for _, name := range names {
		if n.exact[name] {
			continue
		}
		n.exact[name] = true
		shape, keys := Shape(name), InLatin(name)
		n.byShape[shape] = append(n.byShape[shape], name)
		n.byKeys[keys] = append(n.byKeys[keys], name)
	}
	return n
}

// Find returns the one name that a word of capitals stands for: itself, one that looks
// the same in the other alphabet, or one that has the same keys. Two are no answer.
func (n *Names) Find(word string) (string, bool) {
	if n.exact[word] {
		return word, true
	}
	found := ""
	for _, alike := range [][]string{n.byShape[Shape(word)], n.byKeys[InLatin(word)]} {
		for _, name := range alike {
			if found != "" && found != name {
				return "", false
			}
			found = name
		}
	}
	return found, found != ""
}
