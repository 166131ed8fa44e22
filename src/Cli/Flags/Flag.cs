using System.CommandLine;
using System.Globalization;
using Ogive.Data;
using Ogive.Reporting;

namespace Ogive.Cli;

/// <summary>Declares flags and reads their values. All arrive as text, so that a bad one is refused in our own words.</summary>
internal static class Flag
{
    public static Option<string> Value(this Command command, string name, string placeholder, string description)
    {
        var option = new Option<string>(name) { HelpName = placeholder, Description = description };
        command.Options.Add(option);
        return option;
    }

    /// <summary>A flag that takes names separated by commas, and may be repeated.</summary>
    public static Option<string[]> Values(this Command command, string name, string placeholder, string description)
    {
        var option =
            new Option<string[]>(name) { HelpName = placeholder, Description = description, Arity = ArgumentArity.OneOrMore };
        command.Options.Add(option);
        return option;
    }

    public static Option<bool> Switch(this Command command, string name, string description)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero };
        command.Options.Add(option);
        return option;
    }

    public static Option<string> Choice<T>(this Command command, string name, T standard, string description)
        where T : struct, Enum =>
        command.Value(name, "NAME", $"{description}: {NamesOf<T>()}. Default: {Choices.Name(standard)}.");

    public static T? Choice<T>(this ParseResult parsed, Option<string> flag)
        where T : struct, Enum
    {
        if (parsed.GetValue(flag) is not { } text)
            return null;
        foreach (var choice in Enum.GetValues<T>())
        {
            if (Choices.Name(choice).Equals(text, StringComparison.OrdinalIgnoreCase))
                return choice;
        }

        throw Refuse(flag, text, $"one of {NamesOf<T>()}");
    }

    public static double? Number(this ParseResult parsed, Option<string> flag) => parsed.GetValue(flag) switch
    {
        null => null,
        var text when NumberList.TryParseNumber(text, out var number) => number,
        var text => throw Refuse(flag, text, "a number written with a decimal point"),
    };

    public static long? Long(this ParseResult parsed, Option<string> flag) => parsed.GetValue(flag) switch
    {
        null => null,
        var text when long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) => number,
        var text => throw Refuse(flag, text, "a whole number of up to 18 plain digits"),
    };

    public static int? Count(this ParseResult parsed, Option<string> flag, int least, int most = int.MaxValue)
    {
        var count = parsed.Long(flag);
        if (count < least)
            throw Refuse(flag, $"{count}", $"a number of at least {least}");
        if (count > most)
            throw Refuse(flag, $"{count}", $"a number within the limit of {Numbers.Count(most)}");
        return (int?)count;
    }

    public static IReadOnlyList<double>? List(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } text ? NumberList.Parse(flag.Name, text) : null;

    /// <summary>The items between commas. Backticks keep a name that holds a comma whole, as in a formula.</summary>
    public static IReadOnlyList<string> Names(this ParseResult parsed, Option<string[]> flag)
    {
        List<string> names = [];
        foreach (var text in parsed.GetValue(flag) ?? [])
        {
            var (start, quoted) = (0, false);
            for (var end = 0; end <= text.Length; end++)
            {
                if (end < text.Length && (text[end] != ',' || quoted))
                {
                    quoted ^= text[end] == '`';
                    continue;
                }

                var name = Unquote(text[start..end].Trim());
                names.Add(name.Length > 0 && !quoted ? name : throw Refuse(flag, text, "names separated by single commas"));
                start = end + 1;
            }
        }

        return names;
    }

    /// <summary>One column's name, which may be in backticks as in a formula.</summary>
    public static string? Name(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is { } text ? Unquote(text) : null;

    /// <summary>Refuses a flag that would do nothing without another.</summary>
    public static void Require(this ParseResult parsed, Option flag, Option needed)
    {
        if (parsed.Has(flag) && !parsed.Has(needed))
            throw new InputException($"{flag.Name} does nothing alone; add {needed.Name}.");
    }

    public static InputException Refuse(Option flag, string text, string expected) =>
        new($"{flag.Name} cannot be '{text}'; give {expected}.");

    public static bool Has(this ParseResult parsed, Option flag) => parsed.GetResult(flag) is { Implicit: false };

    private static string Unquote(string name) => name is ['`', .. var inner, '`'] ? inner : name;

    private static string NamesOf<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetValues<T>().Select(choice => Choices.Name(choice)));
}
