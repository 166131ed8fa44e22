using System.CommandLine;
using Ogive.Data;
using Ogive.Estimators;

namespace Ogive.Cli;

internal sealed class MteCommand : EstimatingCommand<MarginalTreatmentEffectOptions>
{
    private readonly Option<string> method, propensity, trim, v, at, late, policy, order, knots, interact;
    private readonly Option<string> tau, y, kernel, bandwidth, robinson, support;

    public MteCommand()
        : base(
            "mte",
            "Marginal treatment effects and distributions of potential outcomes, with a binary treatment.",
            "outcome ~ covariates | treatment ~ instruments",
            "ogive mte college.csv -f \"lwage ~ ability + urban | college ~ distance + tuition\" --bootstrap 200")
    {
        method = this.Choice("--method", Defaults.Method, "The estimator");
        propensity = this.Choice("--propensity", Defaults.Propensity, "The model for the treatment");
        trim = this.Value("--trim-propensity", "P", "Drop the rows whose propensity is below P or above 1 - P.");
        v = this.Value("--v", "LIST", "The ranks of resistance at which curves are reported. Default: 0.1:0.9:0.1.");
        at = this.Value("--at", "VALUES", "Report curves at these covariates, as age=40,educ=12. Default: their means.");
        late = this.Value("--late", "A,B", "Add the average effect between these two ranks.");
        policy = this.Value("--policy-share", "LIST", "Simulate policies that reach these treated shares.");
        order = this.Value("--order", "J", "Series: the polynomial's order, or cv. Default: cv, or 1 with --knots.");
        knots = this.Value("--knots", "LIST", "Series: the quantiles of the propensity at which a linear spline bends.");
        interact =
            this.Value("--interact", "TERMS", "Series and normal: the covariates that move the effect, or 1. Default: all.");
        tau = TauFlag(Defaults.Tau);
        y = this.Value("--y", "LIST", "Local IV: add densities and distribution functions at these outcomes.");
        kernel = this.Choice("--kernel", Defaults.Kernel, "Local IV's kernel");
        bandwidth = this.Value("--bandwidth", "H", "Local IV: the bandwidth of the curves. Default: chosen from the data.");
        robinson = this.Value("--robinson-bandwidth", "H",
            "Local IV: the bandwidth of Robinson's step. Default: chosen from the data.");
        support = this.Choice("--support", Defaults.Support, "The ranks over which local IV averages");
        ListOwnFlagsFirst();
    }

    protected override MarginalTreatmentEffectOptions OwnOptions(ParseResult parsed)
    {
        var crossValidate = "cv".Equals(parsed.GetValue(order), StringComparison.OrdinalIgnoreCase);
        return new()
        {
            Method = parsed.Choice<MarginalTreatmentEffectMethod>(method) ?? Defaults.Method,
            Propensity = parsed.Choice<PropensityModel>(propensity) ?? Defaults.Propensity,
            TrimPropensity = parsed.Number(trim),
            V = parsed.List(v) ?? Defaults.V,
            At = parsed.GetValue(at),
            Late = parsed.List(late) ?? [],
            PolicyShare = parsed.List(policy) ?? [],
            Order = crossValidate ? null : parsed.Count(order, least: 0),
            CrossValidateOrder = crossValidate,
            Knots = parsed.List(knots) ?? [],
            Interact = parsed.GetValue(interact),
            Tau = parsed.List(tau) ?? Defaults.Tau,
            Y = parsed.List(y) ?? [],
            Kernel = parsed.Choice<LocalKernel>(kernel) ?? Defaults.Kernel,
            Bandwidth = parsed.Number(bandwidth),
            RobinsonBandwidth = parsed.Number(robinson),
            Support = parsed.Choice<AveragingSupport>(support) ?? Defaults.Support,
        };
    }

    protected override EstimationResult Fit(
        Table table, string model, MarginalTreatmentEffectOptions options,
        IProgress<DrawProgress>? progress, CancellationToken cancellationToken) =>
        MarginalTreatmentEffects.Fit(table, model, options, progress, cancellationToken);
}
