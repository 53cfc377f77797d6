using System.CommandLine;
using System.CommandLine.Completions;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Commands.Import;

/// <summary>Offers the flags of all the languages as options of the one command.</summary>
internal sealed class ImportFlagOptions
{
    private readonly IReadOnlyList<IImportLanguage> _languages;
    private readonly OrderedDictionary<ImportFlag, Option> _options = new(ReferenceEqualityComparer.Instance);

    public ImportFlagOptions(IReadOnlyList<IImportLanguage> languages)
    {
        _languages = languages;
        foreach (var flag in languages.SelectMany(language => language.Flags))
        {
            if (!_options.ContainsKey(flag))
            {
                _options.Add(flag, OptionFor(flag));
            }
        }
    }

    public IEnumerable<Option> Options => _options.Values;

    /// <exception cref="UsageException">An option was given that the language does not take.</exception>
    public FlagValues Read(CommandContext context, IImportLanguage language)
    {
        foreach (var (flag, option) in _options)
        {
            if (context.IsGiven(option) && !language.Flags.Contains(flag))
            {
                var takers = string.Join(" and ", LanguagesTaking(flag));
                throw new UsageException(
                    $"'ingest import {language.Name}' does not take {flag.Name}, which is for {takers}."
                );
            }
        }

        return new GivenValues(context, _options);
    }

    private List<string> LanguagesTaking(ImportFlag flag) =>
        [.. _languages.Where(language => language.Flags.Contains(flag)).Select(language => language.Name)];

    private Option OptionFor(ImportFlag flag)
    {
        string[] aliases = flag.ShortName is null ? [] : [flag.ShortName];
        Option option = flag switch
        {
            SwitchFlag => new Option<bool>(flag.Name, aliases),
            ListFlag => new Option<string[]>(flag.Name, aliases),
            _ => new Option<string>(flag.Name, aliases),
        };
        option.HelpName = flag.Placeholder;
        option.Description = Describe(flag);
        if (flag is ChoiceFlag choice)
        {
            option.CompletionSources.Add(_ => choice.Words.Select(word => new CompletionItem(word)));
        }

        return option;
    }

    private string Describe(ImportFlag flag)
    {
        var takers = LanguagesTaking(flag);
        var names = string.Join(", ", takers);
        return takers.Count == _languages.Count ? flag.Description : $"({names}) {flag.Description}";
    }

    private sealed class GivenValues(CommandContext context, OrderedDictionary<ImportFlag, Option> options) : FlagValues
    {
        public override bool Get(SwitchFlag flag) => ValueOf<bool>(flag);

        public override IReadOnlyList<string> Get(ListFlag flag) => ValueOf<string[]>(flag) ?? [];

        public override int? Get(SizeFlag flag)
        {
            if (TextOf(flag) is not { } text)
            {
                return null;
            }

            var bytes = Amounts.ParseSize(text);
            return bytes is >= 0 and <= int.MaxValue
                ? (int)bytes
                : throw new UsageException($"{flag.Name} takes a number of bytes, not '{text}'.");
        }

        protected override string? TextOf(ImportFlag flag) => ValueOf<string>(flag);

        private T? ValueOf<T>(ImportFlag flag) =>
            options.TryGetValue(flag, out var option) ? context.Get((Option<T>)option) : default;
    }
}
