using Ogive.Data;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>
/// The terms that draws left unidentified in any step. No finding is a coefficient, so each term has a number of its own
/// after a draw's findings: 1 if it was lost, and otherwise 0.
/// </summary>
internal sealed class LostTerms(IEnumerable<ThresholdModel> models)
{
    public string[] Watched { get; } =
        [.. models.SelectMany(model => model.Terms).Distinct().Where(term => term != Design.InterceptName)];

    public void Review(DrawSet draws, int firstPlace, List<string> warnings)
    {
        var lost = Watched.Select((term, j) => (Term: term, Draws: draws.Values[firstPlace + j].Count(flag => flag == 1)))
            .Where(entry => entry.Draws > 0).Select(entry => $"{entry.Term} in {entry.Draws}").ToList();
        if (lost.Count > 0)
        {
            warnings.Add($"Some draws gave weight to too few rows to estimate a term: {Wording.List(lost, most: 20)}. "
                + "Only what depends on such a term is missing in those draws.");
        }
    }
}
