// The lightest and stiffest beams, with a lambda as the black box.
#include <physarum/client.h>

#include <iostream>

constexpr char kProblem[] = R"(
  variables: [{name: width, min: 10, max: 50}, {name: height, min: 20, max: 200, step: 5}]
  objectives: [{name: area}, {name: stiffness, goal: maximize}]
  search: {max_evaluations: 300})";

int main() {
  const auto front = physarum::Solve(kProblem, [](const physarum::Candidate& x) {
    const double area = x.Number("width") * x.Number("height");
    const double stiffness = area * x.Number("height") * x.Number("height") / 12;
    return physarum::Answer{{"area", area}, {"stiffness", stiffness}};
  });
  front.ok() ? std::cout << *front : std::cerr << front.status() << '\n';
  return front.ok() ? 0 : 1;
}
