// Package notify lets a part of the engine say what has happened to the parts
// above it, which it does not know. A listener stays for good, so each listens once.
package notify

// listeners is in the order in which they began to listen. It must not be copied after that.
type listeners[Listener any] struct {
	all []Listener
	few [2]Listener // spares each fork an allocation for each signal
}

// Listen adds a listener.
func (l *listeners[Listener]) Listen(listener Listener) {
	if l.all == nil {
		l.all = l.few[:0]
	}
	l.all = append(l.all, listener)
}

// HasListeners reports whether Send would do anything.
func (l *listeners[Listener]) HasListeners() bool { return l.all != nil }

// Signal passes news to its listeners.
type Signal[News any] struct{ listeners[func(News)] }

// Send calls the listeners.
func (s *Signal[News]) Send(news News) {
	for _, listener := range s.all {
		listener(news)
	}
}

// Plain is a Signal that carries nothing.
type Plain struct{ listeners[func()] }

// Send calls the listeners.
func (p *Plain) Send() {
	for _, listener := range p.all {
		listener()
	}
}
