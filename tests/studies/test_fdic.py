def test_an_empty_result_records_what_it_lacks(fdic):
    reasons = fdic.sql("FROM ledger.publications WHERE table_name = 'distance_measures'").reason
    assert set(reasons) == {"cannot be computed without market_data"}
