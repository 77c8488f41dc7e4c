package pattern

// A byteSet has one bit for each byte value.
type byteSet [4]uint64

func (s *byteSet) has(b byte) bool { return s[b/64]>>(b%64)&1 != 0 }

func between(first, last byte) (s byteSet) {
	for b := int(first); b <= int(last); b++ {
		s[b/64] |= 1 << (b % 64)
	}
	return s
}

func (s byteSet) union(other byteSet) byteSet {
	for i := range s {
		s[i] |= other[i]
	}
	return s
}

func (s byteSet) complement() byteSet {
	for i := range s {
		s[i] = ^s[i]
	}
	return s
}

var (
	digits   = between('0', '9')
	capitals = between('A', 'Z')
	letters  = capitals.union(between('a', 'z'))
	classes  = map[byte]byteSet{
		'a': letters,
		'c': between(0, 0x1f).union(between(0x7f, 0x7f)),
		'd': digits,
		'l': between('a', 'z'),
		'p': between('!', '/').union(between(':', '@')).union(between('[', '`')).union(between('{', '~')),
		's': between('\t', '\r').union(between(' ', ' ')),
		'u': capitals,
		'w': letters.union(digits),
		'x': digits.union(between('a', 'f')).union(between('A', 'F')),
		'z': between(0, 0),
	}
)

// escaped returns what %b stands for: a class, its complement if b is a capital, or else b itself.
func escaped(b byte) byteSet {
	if class, known := classes[b]; known {
		return class
	}
	if class, known := classes[b-'A'+'a']; known && capitals.has(b) {
		return class.complement()
	}
	return between(b, b)
}
