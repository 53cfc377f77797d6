using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>One setting of a connection. Messages never show its value, which may hold a password.</summary>
/// <param name="Name">libpq's name for it, or Npgsql's if libpq has no such setting.</param>
internal sealed partial record Keyword(string Name, string Value)
{
    public const string Flag = "--db";

    /// <summary>The name as the user wrote it.</summary>
    public string Typed { get; init; } = Name;

    /// <summary>Where it was written, as the start of a sentence.</summary>
    public string Origin { get; init; } = Flag;

    public bool IsSecret => Name is "password" or "sslpassword";

    /// <summary>Makes the spellings of other clients equal to libpq's, such as VerifyFull and verify-full.</summary>
    public static string Fold(string word) => word.Replace("-", "").Replace(" ", "").ToLowerInvariant();

    /// <summary>Messages do show names and paths, so one that has swallowed the password must stop here.</summary>
    public void CheckText()
    {
        if (Value.Contains('\0'))
        {
            throw Invalid("It cannot hold a zero byte.");
        }

        var isFreeText = IsSecret || Name is "options" or "application_name";
        if (!isFreeText && OtherSettings().IsMatch(Value))
        {
            throw Invalid(
                "It seems to hold other settings. Separate them with spaces in libpq's pairs, "
                    + "with ; in an Npgsql string, and with ? and then & in a URL. "
                    + "Put quotes around a password that has spaces."
            );
        }
    }

    /// <summary>The choice that the value spells.</summary>
    public string OneOf(params string[] choices)
    {
        if (Array.Find(choices, choice => Fold(choice) == Fold(Value)) is { } chosen)
        {
            return chosen;
        }

        var others = string.Join(", ", choices[..^1]);
        throw Invalid($"Use {others} or {choices[^1]}.");
    }

    public int ToInteger() => int.TryParse(Value, out var number) ? number : throw Invalid("Use a whole number.");

    public bool ToBoolean() =>
        Fold(Value) switch
        {
            "true" or "on" or "yes" => true,
            "false" or "off" or "no" => false,
            _ => int.TryParse(Value, out var number) ? number != 0 : throw Invalid("Use 1 or 0."),
        };

    public UsageException Invalid(string remedy) =>
        new($"{Origin} has a value for '{Typed}' that is not valid. {remedy}".TrimEnd());

    public UsageException Unsupported(string remedy) =>
        new($"{Origin} has the setting '{Typed}', which is not supported. {remedy}");

    public string NoEffect(string reason) => $"{Origin} has the setting '{Typed}', which has no effect: {reason}.";

    public override string ToString() => Name;

    [GeneratedRegex(@"(password|pwd)\s*=|\w://", RegexOptions.IgnoreCase)]
    private static partial Regex OtherSettings();
}
