import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.uma.jmetal.problem.Problem;
import org.uma.jmetal.problem.integerproblem.impl.AbstractIntegerProblem;
import org.uma.jmetal.solution.integersolution.IntegerSolution;
import org.uma.jmetal.util.ConstraintHandling;
import org.uma.jmetal.util.evaluator.SolutionListEvaluator;

/** One run's view of a benchmark: its grid indices are jMetal's integer variables. */
final class GridProblem extends AbstractIntegerProblem
    implements SolutionListEvaluator<IntegerSolution> {
  private final Laboratory laboratory;
  final Set<List<Integer>> evaluated = new HashSet<>();

  GridProblem(Laboratory laboratory, String name, String step) {
    this.laboratory = laboratory;
    String shape = laboratory.ask("select " + name + " " + step, List.of());
    List<Integer> sizes = Arrays.stream(shape.split(" ")).map(Integer::valueOf).toList();
    numberOfObjectives(sizes.get(0));
    numberOfConstraints(sizes.get(1));
    List<Integer> lastIndices = sizes.stream().skip(2).map(levels -> levels - 1).toList();
    variableBounds(Collections.nCopies(lastIndices.size(), 0), lastIndices);
  }

  static List<List<Integer>> cellsOf(List<IntegerSolution> solutions) {
    return solutions.stream().map(solution -> List.copyOf(solution.variables())).toList();
  }

  @Override
  public List<IntegerSolution> evaluate(
      List<IntegerSolution> solutions, Problem<IntegerSolution> problem) {
    List<List<Integer>> cells = cellsOf(solutions);
    evaluated.addAll(cells);
    String[] numbers = laboratory.ask("evaluate", cells).split(" ");
    int next = 0;
    for (IntegerSolution solution : solutions) {
      for (int i = 0; i < numberOfObjectives(); i++) {
        solution.objectives()[i] = Double.parseDouble(numbers[next++]);
      }
      // In jMetal a constraint holds at or above 0.
      double violation = 0;
      for (int i = 0; i < numberOfConstraints(); i++) {
        solution.constraints()[i] = -Double.parseDouble(numbers[next++]);
        violation += Math.min(solution.constraints()[i], 0);
      }
      // jMetal sums a stored 0 afresh in every comparison, which is most of its running time. The
      // least violation of all orders solutions just as 0 does.
      ConstraintHandling.overallConstraintViolationDegree(solution, violation - Double.MIN_NORMAL);
    }
    return solutions;
  }

  @Override
  public IntegerSolution evaluate(IntegerSolution solution) {
    return evaluate(List.of(solution), this).get(0);
  }

  @Override
  public void shutdown() {}
}
