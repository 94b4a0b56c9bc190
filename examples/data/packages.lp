% Four suspicious packages.
package(red). package(green). package(blue). package(brown).
