package lua51

import "slices"

// A scope holds the locals of one function that are visible at a point, in the order of their registers.
type scope struct {
	outer  *scope
	locals []string
	// selfName is f inside `local f = function() ... end`.
	selfName string
	// recursive is set once that function has called f.
	recursive bool
}

func (s *scope) declare(names ...string) { s.locals = append(s.locals, names...) }

// enterBlock returns the function that ends the block.
func (s *scope) enterBlock() (leave func()) {
	before := len(s.locals)
	return func() { s.locals = s.locals[:before] }
}

func (s *scope) resolve(name string) *variable {
	for register, local := range slices.Backward(s.locals) {
		if local == name {
			return &variable{kind: localVariable, name: name, register: register}
		}
	}
	for outer := s.outer; outer != nil; outer = outer.outer {
		if slices.Contains(outer.locals, name) {
			return &variable{kind: upvalueVariable, name: name}
		}
	}
	return &variable{kind: globalVariable, name: name}
}

// beingNamed returns the enclosing function that is about to become the local of that name, or nil.
func (s *scope) beingNamed(name string) *scope {
	for s != nil && s.selfName != name {
		s = s.outer
	}
	return s
}
