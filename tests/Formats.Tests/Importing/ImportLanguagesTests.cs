using Ingest.Formats.Importing;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing;

public sealed class ImportLanguagesTests
{
    [Theory]
    [InlineData("C++", "c")]
    [InlineData("Delphi", "pascal")]
    [InlineData("cobol", "cobol")]
    [InlineData("protobuf", "proto")]
    [InlineData("fortran", null)]
    public void Language_is_found_by_its_name_or_an_alias(string word, string? name) =>
        Assert.Equal(name, ImportLanguages.Named(word)?.Name);

    [Theory]
    [InlineData("logger.ino", "c")]
    [InlineData("main.dpr", "pascal")]
    [InlineData("CUSTOMER.CPY", "cobol")]
    [InlineData("events.proto", "proto")]
    public void Source_given_as_a_layout_is_answered_with_its_import_command(string file, string name)
    {
        using var folder = new TempFolder();
        var path = folder.Write(file, "source");

        var error = Assert.Throws<UsageException>(() => LayoutLoader.Load(path));

        Assert.Contains($"ingest import {name} {path}", error.Message);
    }

    [Fact]
    public void No_two_languages_claim_one_word_or_extension() =>
        Assert.Distinct(
            ImportLanguages.All.SelectMany(known => known.Aliases.Concat(known.Extensions).Append(known.Name))
        );

    [Fact]
    public void Languages_that_take_a_flag_of_one_name_share_it()
    {
        var flags = ImportLanguages.All.SelectMany(language => language.Flags);

        Assert.All(flags.GroupBy(flag => flag.Name), same => Assert.All(same, flag => Assert.Same(same.First(), flag)));
    }

    [Fact]
    public void Each_language_reads_exactly_the_flags_that_it_lists()
    {
        foreach (var language in ImportLanguages.All)
        {
            var common = new AskedFlags();
            var own = new AskedFlags();
            var options = CommonFlags.Read(common);

            Assert.Throws<UsageException>(() => language.Import(new SourceText("empty", ""), options, own));

            Assert.Equal(language.Flags.Select(flag => flag.Name).Except(common.Names).Order(), own.Names.Order());
        }
    }

    /// <summary>Answers as if no flag was given, and notes which were asked for.</summary>
    private sealed class AskedFlags : FlagValues
    {
        public HashSet<string> Names { get; } = [];

        public override bool Get(SwitchFlag flag) => Note(flag, answer: false);

        public override IReadOnlyList<string> Get(ListFlag flag) => Note<string[]>(flag, answer: []);

        public override int? Get(SizeFlag flag) => Note<int?>(flag, answer: null);

        protected override string? TextOf(ImportFlag flag) => Note<string?>(flag, answer: null);

        private T Note<T>(ImportFlag flag, T answer)
        {
            Names.Add(flag.Name);
            return answer;
        }
    }
}
