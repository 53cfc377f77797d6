using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Flags;

/// <summary>Takes one of a few words.</summary>
internal abstract record ChoiceFlag(string Name, string Description) : ImportFlag(Name, Placeholder: null, Description)
{
    /// <summary>The words to show in help and messages, one for each choice.</summary>
    public abstract IEnumerable<string> Words { get; }
}

/// <summary>One that several languages take, each with words of its own.</summary>
internal sealed record SharedChoiceFlag(string Name, string Description, string[] AllWords)
    : ChoiceFlag(Name, Description)
{
    public override IEnumerable<string> Words => AllWords;
}

/// <param name="Choices">Each has the word to show, then other spellings that people use, with spaces between.</param>
internal sealed record ChoiceFlag<T>(string Name, string Description, (string Spellings, T Value)[] Choices)
    : ChoiceFlag(Name, Description)
    where T : struct
{
    public override IEnumerable<string> Words => Choices.Select(choice => choice.Spellings.Split(' ')[0]);

    /// <exception cref="UsageException">The word is not one of the choices.</exception>
    public T Parse(string word)
    {
        foreach (var (spellings, value) in Choices)
        {
            if (spellings.Split(' ').Contains(word, StringComparer.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        var words = string.Join(", ", Words);
        throw new UsageException($"{Name} takes one of {words}, not '{word}'.");
    }
}
