using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Flags;

/// <summary>What the user gave for each flag. A flag that was left out is null, empty or false.</summary>
internal abstract class FlagValues
{
    public abstract bool Get(SwitchFlag flag);

    public abstract IReadOnlyList<string> Get(ListFlag flag);

    /// <exception cref="UsageException">The value is not a size.</exception>
    public abstract int? Get(SizeFlag flag);

    public string? Get(TextFlag flag) => TextOf(flag);

    /// <exception cref="UsageException">The value is not one of the choices.</exception>
    public T? Get<T>(ChoiceFlag<T> flag)
        where T : struct => TextOf(flag) is { } word ? flag.Parse(word) : null;

    /// <exception cref="UsageException">The value is not one of this language's choices.</exception>
    public T? Get<T>(SharedChoiceFlag flag, (string Spellings, T Value)[] choices)
        where T : struct =>
        TextOf(flag) is { } word ? new ChoiceFlag<T>(flag.Name, flag.Description, choices).Parse(word) : null;

    protected abstract string? TextOf(ImportFlag flag);
}
