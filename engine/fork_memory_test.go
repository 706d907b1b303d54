package engine_test

import (
	"hash/maphash"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"epish/engine"
)

// fingerprint hashes all the memory that a value reaches.
func fingerprint(value any) uint64 { return hashOf(reflect.ValueOf(value), map[uintptr]bool{}) }

// sharedCaches fill as they are read, under locks, with what any reader would find.
var sharedCaches = []string{"*graph.Graph", "*csr.Data", "*lattice.Lattice", "*groups.Plan"}

var hashSeed = maphash.MakeSeed()

func hashOf(v reflect.Value, seen map[uintptr]bool) (sum uint64) {
	add := func(x uint64) { sum = maphash.Comparable(hashSeed, [2]uint64{sum, x}) }
	switch v.Kind() {
	case reflect.Pointer:
		if add(uint64(v.Pointer())); !v.IsNil() && !seen[v.Pointer()] && !slices.Contains(sharedCaches, v.Type().String()) {
			seen[v.Pointer()] = true
			add(hashOf(v.Elem(), seen))
		}
	case reflect.Interface:
		add(hashOf(v.Elem(), seen))
	case reflect.Struct:
		for i := range v.NumField() {
			add(hashOf(v.Field(i), seen))
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			add(hashOf(v.Index(i), seen))
		}
	case reflect.Map: // in any order
		for key, value := range v.Seq2() {
			seen := seen
			if value.Kind() == reflect.Interface { // two formulas may share a part
				seen = maps.Clone(seen)
			}
			sum += maphash.Comparable(hashSeed, [2]uint64{hashOf(key, seen), hashOf(value, seen)})
		}
	case reflect.String:
		add(maphash.String(hashSeed, v.String()))
	case reflect.Bool:
		add(maphash.Comparable(hashSeed, v.Bool()))
	default:
		switch {
		case v.CanInt():
			add(uint64(v.Int()))
		case v.CanUint():
			add(v.Uint())
		case v.CanFloat():
			add(math.Float64bits(v.Float()))
		}
	}
	return sum
}

// neverChanged names the types and fields that forks share on purpose. The fingerprints check them.
var neverChanged = []string{
	"*engine.setup", "*model.Model", "*model.Rule", "*graph.Graph", "*csr.Data", "*csr.Rows", "*csr.Column", "*direct.Stubs", "*alias.Rows",
	"*lattice.Lattice", "space.Layout", "grid.Spec", "policies.Spec", "policies.condition", "[]network.isolation",
	"*groups.Plan", "*space.Mixture", "Groups.moveStates", "table.dist", "crowdSource.law",
	"Kernel.rules", "Kernel.states", "Layers.names", "Layers.ofRule", "Delays.hopeless", "Places.start", "policy.enters",
	"Contacts.row", "Delays.row", "Steps.row", "Set.in", "Set.out", // which show rows of the graph
}

// memoryOf notes where each list, map and struct that a value owns begins, with the path to it.
func memoryOf(v reflect.Value, path string, found map[uintptr]string) map[uintptr]string {
	if !v.IsValid() || slices.Contains(neverChanged, v.Type().String()) {
		return found
	}
	switch kind := v.Kind(); kind {
	case reflect.Pointer, reflect.Map, reflect.Slice:
		if v.IsNil() || kind == reflect.Slice && v.Cap() == 0 || kind == reflect.Pointer && found[v.Pointer()] == "*" {
			return found
		}
		found[v.Pointer()] = path
	default:
	}
	switch v.Kind() {
	case reflect.Pointer:
		found[v.Pointer()] = "*"
		memoryOf(v.Elem(), path, found)
	case reflect.Interface:
		memoryOf(v.Elem(), path, found)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if name := v.Type().Name() + "." + field.Name; !slices.Contains(neverChanged, name) {
				memoryOf(value, name, found)
			}
		}
	case reflect.Slice, reflect.Map:
		if path != "Holds.inForce" && v.Type().Elem().Kind() > reflect.Complex128 {
			for _, item := range v.Seq2() {
				memoryOf(item, path, found)
			}
		}
	default:
	}
	return found
}

func checkSharesNothing(t *testing.T, fork, parent *engine.Sim) {
	t.Helper()
	parents := memoryOf(reflect.ValueOf(parent), "", map[uintptr]string{})
	for address, path := range memoryOf(reflect.ValueOf(fork), "", map[uintptr]string{}) {
		if _, shared := parents[address]; shared {
			t.Fatalf("the fork shares %s with its parent", path)
		}
	}
}
